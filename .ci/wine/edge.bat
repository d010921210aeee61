@echo off
rem Wine has no Edge. This starts Linux's Chromium, and ends before it, as Edge's launcher may.
"%~dp0chromium.py" %*
