"""ivwatch bench mppt"""
