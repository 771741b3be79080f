#Requires -Version 5.1
#Requires -RunAsAdministrator
<#
.SYNOPSIS
Removes the MarNode service and program. Configuration and data stay.
#>
$ErrorActionPreference = 'Stop'

$program = Join-Path $env:ProgramFiles 'MarNode'
if (Get-Service MarNode -ErrorAction SilentlyContinue) {
    Stop-Service MarNode
    sc.exe delete MarNode | Out-Null
    if ($LASTEXITCODE -ne 0) { throw "The service could not be removed: sc.exe ended with exit code $LASTEXITCODE." }
}
Get-Process marnode -ErrorAction SilentlyContinue | Where-Object Path -Like "$program\*" | Wait-Process -Timeout 150
if (Test-Path $program) { Remove-Item $program -Recurse -Force }

"MarNode is removed. Kept: $(Join-Path $env:ProgramData 'MarNode'), which may hold images that were not delivered."
