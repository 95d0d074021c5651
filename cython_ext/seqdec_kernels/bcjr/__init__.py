"""bcjr"""
