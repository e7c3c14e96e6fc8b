"""Runs under MicroPython: cuts the power at each write of a save to real littlefs."""

import json

import vfs

from ivwatch.model.power import PowerModel
from ivwatch.store import state

BLOCK, BLOCKS = 4096, 32
PATH = "/flash/model1.bin"


class Flash:
    """The write or erase that the cut strikes is half done, and none after it happens."""

    def __init__(self, image=None):
        self.data = bytearray(image or b"\xff" * (BLOCK * BLOCKS))
        self.writes_left = 1 << 20
        self.erases = 0

    def _put(self, start, data):
        self.writes_left -= 1
        length = len(data) if self.writes_left >= 0 else len(data) // 2 * (self.writes_left == -1)
        self.data[start : start + length] = data[:length]
        return 0 if self.writes_left >= 0 else -5

    def readblocks(self, block, buffer, offset=0):
        start = block * BLOCK + offset
        buffer[:] = self.data[start : start + len(buffer)]

    def writeblocks(self, block, buffer, offset=0):
        return self._put(block * BLOCK + offset, buffer)

    def ioctl(self, operation, block):
        if operation == 6:
            self.erases += 1
            return self._put(block * BLOCK, b"\xff" * BLOCK)
        return {4: BLOCKS, 5: BLOCK}.get(operation, 0)


def mounted(flash, work):
    vfs.mount(vfs.VfsLfs2(flash), "/flash")
    try:
        return work()
    finally:
        vfs.umount("/flash")


def save(day):
    model = PowerModel()
    model.day = day
    model.learning.add(800.0, 40.0, 100.0 * day, day)
    state.save(PATH, model)


def load():
    model = PowerModel()
    assert state.load(PATH, model) is None
    assert model.learning.table[2] == 100 * model.day
    return model.day


def days_after_each_cut(image, day):
    days = []
    while True:
        flash = Flash(image)
        flash.writes_left = len(days)
        try:
            mounted(flash, lambda: save(day))
        except OSError:
            assert flash.writes_left < 0
        revived = Flash(flash.data)
        days.append(mounted(revived, load))
        mounted(revived, lambda: save(9))
        assert mounted(revived, load) == 9
        if flash.writes_left >= 0:
            return days, flash.data


def erases_per_save(image, work):
    flash = Flash(image)
    mounted(flash, lambda: [work() for _ in range(200)])
    return flash.erases / 200


def main():
    flash = Flash()
    vfs.VfsLfs2.mkfs(flash)
    image, cuts = flash.data, []
    for day in (1, 2, 3):  # creating the file, replacing it, and replacing its older copy too
        days, image = days_after_each_cut(image, day)
        cuts.append(days)
    print(json.dumps({"cuts": cuts, "erases": erases_per_save(image, lambda: save(4))}))


main()
