"""ivwatch thin"""

from argparse import ArgumentParser, Namespace
from datetime import UTC, datetime, timedelta

from ivwatch_tools.fleet.address import add_database, database_for
from ivwatch_tools.options.values import whole
from ivwatch_tools.terminal import print_json


def add_options(parser: ArgumentParser) -> None:
    add_database(parser)
    parser.add_argument(
        "--keep-days",
        type=whole(1, 36_500),
        required=True,
        metavar="DAYS",
        help="keep every reading of today and of this many days before it",
    )
    parser.add_argument("--curves", action="store_true", help="thin old curves too, to a few a day")
    parser.add_argument("--dry-run", action="store_true", help="only count what would go")


def run(arguments: Namespace) -> int:
    from ivwatch_tools.fleet.thinning import thin

    before = (datetime.now(UTC) - timedelta(days=arguments.keep_days)).date().isoformat()
    removed = thin(database_for(arguments), before, arguments.curves, arguments.dry_run)
    if arguments.json:
        print_json(removed | {"before": before, "dry_run": arguments.dry_run})
    else:
        verb = "Would remove" if arguments.dry_run else "Removed"
        what = f"{removed['readings']:,} readings and {removed['curves']:,} curves"
        print(f"{verb} {what} from before {before}. The daily values stay.")
    return 0
