"""When should a truck leave, and what goes on it?"""
