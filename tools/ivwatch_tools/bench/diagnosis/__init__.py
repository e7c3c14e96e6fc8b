"""ivwatch bench diagnosis"""
