@echo off
rem Sets up a checkout and opens HQ Desk from it. Needs Python 3.11 or later.
py -3 "%~dp0..\start.py" %*
if errorlevel 1 pause
