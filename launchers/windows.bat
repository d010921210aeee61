@echo off
rem Starts rgr-grader. This file needs CRLF line ends and no byte order mark.
chcp 65001 >nul
setlocal DisableDelayedExpansion
set PYTHONUTF8=1
set PYTHON=
if not exist "%~dp0start.py" goto packed

call :find
if defined PYTHON goto run
echo Нужен Python. Сейчас Windows предложит его установить.
winget install --exact --id Python.Python.3.12 --scope user --architecture x64
call :find
if defined PYTHON goto run
echo Установите 64-разрядный Python 3.11 или новее с сайта python.org и запустите этот файл ещё раз.
start "" https://www.python.org/downloads/windows/
goto failed

:packed
echo Сначала распакуйте архив целиком: правая кнопка мыши, «Извлечь все».
goto failed

:run
%PYTHON% "%~dp0start.py" %*
if not errorlevel 1 exit /b 0

:failed
pause
exit /b 1

:find
call :try py -3.12
call :try py -3
call :try python
call :try "%LocalAppData%\Programs\Python\Python312\python.exe"
exit /b

:try
if defined PYTHON exit /b
%* -c "import sys, sysconfig; sys.exit(sys.version_info < (3, 11) or sysconfig.get_platform() != 'win-amd64')" >nul 2>&1
if not "%errorlevel%"=="0" exit /b
set PYTHON=%*
exit /b
