using System.Text.RegularExpressions;

namespace KeOS.Cosmos.Tests.Boot.Runtime;

public sealed class PanicTests
{
    [Theory]
    [InlineData(
        "panic",
        @"The crash command asked for this\.[\s\S]*at KeOS\.Cosmos\.CrashCommand\.Run \(CrashCommand\.cs:\d+\)")]
    [InlineData(
        "overflow",
        @"Stack overflow[\s\S]*CrashCommand\.Recurse \(CrashCommand\.cs:\d+\), \d+ times[\s\S]*KernelThread\.RunBody")]
    [InlineData(
        "interrupt",
        @"Null dereference[\s\S]*CrashCommand\.Measure \(CrashCommand\.cs:\d+\)[\s\S]*trap_entry\b.*\n.* at KeOS\.")]
    public void APanicNamesItsMethodsAndStopsEveryCpu(string kind, string report)
    {
        using VirtualMachine machine = Stock.Boot(new MachineShape { Cpus = 3 });
        machine.Enter($"crash {kind}");

        machine.Serial.Expect("System halted.");
        Assert.Matches("KERNEL PANIC: " + report, machine.Serial.Transcript);

        // A stopped CPU is halted with interrupts off; an idle one halts with them on.
        Assert.True(SpinWait.SpinUntil(() => CountStoppedCpus(machine) == 3, TimeSpan.FromMinutes(1)));
    }

    private static int CountStoppedCpus(VirtualMachine machine)
    {
        const int InterruptFlag = 0x200;
        string registers = machine.Monitor.Execute(
            "human-monitor-command", new() { ["command-line"] = "info registers -a" }).ToString();
        return Regex.Matches(registers, @"RFL=([0-9a-f]+).*?HLT=(\d)")
            .Count(
                cpu => (Convert.ToInt32(cpu.Groups[1].Value, 16) & InterruptFlag) == 0 && cpu.Groups[2].Value == "1");
    }
}
