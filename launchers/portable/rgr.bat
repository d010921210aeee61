@echo off
rem A double click opens the page; with arguments, this is the rgr command.
rem This file needs CRLF line ends and no byte order mark.
setlocal DisableDelayedExpansion
if not exist "%~dp0python\python.exe" goto packed
"%~dp0python\python.exe" -I -X utf8 "%~dp0python\rgr.py" %*
set STATUS=%errorlevel%
if "%~1"=="" if not "%STATUS%"=="0" pause
exit /b %STATUS%

:packed
chcp 65001 >nul
echo Сначала распакуйте архив целиком: правая кнопка мыши, «Извлечь все».
echo Потом запустите rgr.bat из распакованной папки.
pause
exit /b 1
