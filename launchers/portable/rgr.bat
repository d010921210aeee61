@echo off
rem A double click opens the page; with arguments, this is the rgr command.
rem The zip has this file in code page 866, with CRLF line ends.
setlocal DisableDelayedExpansion
if not exist "%~dp0python\python.exe" goto packed
"%~dp0python\python.exe" -I -X utf8 "%~dp0python\rgr.py" %*
set STATUS=%errorlevel%
if "%~1"=="" if not "%STATUS%"=="0" pause
exit /b %STATUS%

:packed
chcp 866 >nul
echo Сначала распакуйте архив целиком: правая кнопка мыши, "Извлечь все".
echo Потом запустите rgr.bat из распакованной папки.
pause
exit /b 1
