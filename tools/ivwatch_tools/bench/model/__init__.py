"""ivwatch bench model"""
