@echo off
rem Runs marketloop from the unpacked archive. Keep the JVM's flags in step with the Unix launcher's.
rem MARKETLOOP_JAVA_OPTS holds extra JVM options. MARKETLOOP_CLASSPATH adds jars or folders of models.
rem There are no blocks in brackets, which a path such as "Program Files (x86)" would end early.
setlocal EnableExtensions DisableDelayedExpansion

set "ML_PATH=%~dp0lib\marketloop.jar"
if not exist "%ML_PATH%" goto noJar
rem A line is expanded before its "if" is tested, so a variable that may be unset is edited behind a goto.
if not defined MARKETLOOP_CLASSPATH goto findJava
set "ML_PATH=%ML_PATH%;%MARKETLOOP_CLASSPATH:"=%"

:findJava
set "ML_JAVA="
for %%J in (java.exe) do set "ML_JAVA=%%~$PATH:J"
if not defined JAVA_HOME goto checkJava
set "ML_JAVA=%JAVA_HOME:"=%\bin\java.exe"
:checkJava
if not exist "%ML_JAVA%" goto noJava

rem Java refuses to be given two collectors.
set "ML_COLLECTOR=-XX:+UseParallelGC"
set | "%SystemRoot%\System32\findstr.exe" /r /i /c:"^MARKETLOOP_JAVA_OPTS=.*+Use[A-Z0-9]*GC" /c:"^JAVA_TOOL_OPTIONS=.*+Use[A-Z0-9]*GC" /c:"^JDK_JAVA_OPTIONS=.*+Use[A-Z0-9]*GC" >nul 2>nul
if not errorlevel 1 set "ML_COLLECTOR="

"%ML_JAVA%" %ML_COLLECTOR% -XX:MaxRAMPercentage=70 -Xlog:disable -Dsun.misc.unsafe.memory.access=allow -XX:InlineSmallCode=600 -XX:FreqInlineSize=120 -XX:MaxInlineLevel=8 -XX:Tier3BackEdgeThreshold=5000 -XX:-UsePerfData -XX:CompileCommand=quiet "-XX:CompileCommand=dontinline,dev.marketloop.numeric.linalg.Lanes::*" --enable-native-access=ALL-UNNAMED %MARKETLOOP_JAVA_OPTS% -cp "%ML_PATH%" dev.marketloop.cli.Main %*
exit /b %ERRORLEVEL%

:noJar
>&2 echo marketloop: lib\marketloop.jar is not beside this file. Unpack the whole archive, and run it from there.
exit /b 1

:noJava
>&2 echo marketloop: java.exe was not found. Install a JDK 17 or newer, or point JAVA_HOME at one.
exit /b 1
