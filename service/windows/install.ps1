#Requires -Version 5.1
#Requires -RunAsAdministrator
<#
.SYNOPSIS
Installs MarNode as a Windows service, or upgrades it. Configuration and data are never replaced.
#>
$ErrorActionPreference = 'Stop'

function Invoke-Program {
    $program, $arguments = $args
    & $program @arguments | Out-Null
    if ($LASTEXITCODE -ne 0) { throw "'$args' ended with exit code $LASTEXITCODE." }
}

$package = Split-Path $PSScriptRoot
$program = Join-Path $env:ProgramFiles 'MarNode'
$state = Join-Path $env:ProgramData 'MarNode'
$config = Join-Path $state 'appsettings.json'
$account = 'NT SERVICE\MarNode'
$system, $administrators = '*S-1-5-18', '*S-1-5-32-544'

if (-not (Test-Path (Join-Path $package 'marnode.exe')) -or $package -eq $program) {
    throw 'Run this script from a newly unpacked package.'
}
if (Test-Path $config) {
    & (Join-Path $package 'marnode.exe') check-config --config $config --as-service | Out-Null
    if ($LASTEXITCODE -ne 0) {
        throw "This version does not accept $config. Nothing was stopped or changed. Edit it as shown above, and run this again."
    }
}

# The copy is made while the old version still runs, so the service is down only briefly.
if (Test-Path "$program.new") { Remove-Item "$program.new" -Recurse -Force }
Copy-Item $package "$program.new" -Recurse
# A trial in the unpacked package leaves images, settings and keys there, which must not become readable by everyone. The
# sample configuration goes too: a command without --config would pass it for the service's.
Get-ChildItem "$program.new" -File | Where-Object { $_.Name -like '*.json' -and $_.Name -notlike 'marnode.*.json' } | Remove-Item
Get-ChildItem "$program.new" -Recurse -File | Where-Object { $_.Extension -in '.key', '.pem', '.pfx', '.p12' } | Remove-Item
'marnode-demo', 'data', 'config\data' | ForEach-Object { Join-Path "$program.new" $_ } | Where-Object { Test-Path $_ } |
    Remove-Item -Recurse -Force

$service = Get-Service MarNode -ErrorAction SilentlyContinue
$running = $service -and $service.Status -eq 'Running'
if ($running) { Stop-Service MarNode }
Get-Process marnode -ErrorAction SilentlyContinue | Where-Object Path -Like "$program\*" | Wait-Process -Timeout 150
if (Test-Path $program) { Remove-Item $program -Recurse -Force }
Move-Item "$program.new" $program

if (-not $service) {
    $command = '"{0}" serve --config "{1}"' -f (Join-Path $program 'marnode.exe'), $config
    New-Service MarNode -BinaryPathName $command -StartupType Automatic -Description 'DICOM router with metal artifact reduction' | Out-Null
    Invoke-Program sc.exe config MarNode 'obj=' $account
    Invoke-Program sc.exe failure MarNode 'reset=' 86400 'actions=' restart/5000/restart/5000/restart/60000
}
# A start that fails, perhaps because the database is not up yet, is tried again like a crash.
Invoke-Program sc.exe failureflag MarNode 1
# The service's account may write to the Event Log, but not register its source there.
if (-not [Diagnostics.EventLog]::SourceExists('MarNode')) { [Diagnostics.EventLog]::CreateEventSource('MarNode', 'Application') }

# Any user may read ProgramData and create folders in it, so this one takes neither its rights nor its owner from there.
$data = Join-Path $state 'data'
New-Item $data -ItemType Directory -Force | Out-Null
Invoke-Program icacls.exe $state /setowner $administrators
Invoke-Program icacls.exe $state /inheritance:r /grant:r "${system}:(OI)(CI)F" "${administrators}:(OI)(CI)F" "${account}:(OI)(CI)RX"
Invoke-Program icacls.exe $data /grant:r "${account}:(OI)(CI)F"
if (-not (Test-Path $config)) { Copy-Item (Join-Path $package 'appsettings.json') $config }

if ($running) {
    Start-Service MarNode
    'MarNode is upgraded and running.'
}
else {
    "MarNode is installed. Name your PACS in $config, then run: Start-Service MarNode"
}
& (Join-Path $program 'marnode.exe') check-config --config $config --as-service | Where-Object { $_ -like 'Dashboard*' }
