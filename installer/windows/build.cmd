@echo off
rem Builds the Windows installer in dist. Needs Python 3.11 or later, and NSIS 3.
py -3 "%~dp0..\bundle.py" %*
if errorlevel 1 pause
