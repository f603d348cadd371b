using System.Text.Json;
using System.Text.RegularExpressions;

namespace KeOS.Cosmos.Tests.Boot.Runtime;

public sealed class InspectionTests
{
    [Fact]
    public void ATraceIsChromeJsonWithSwitchesFaultsCallsAndCommits()
    {
        using var scratch = new Scratch();
        scratch.Write("tree/in", "text");
        string disk = scratch.Disk("tree");
        using (VirtualMachine machine = Stock.Boot(disk))
        {
            Assert.Contains("no trace is running", machine.Run("trace save /data/trace.json").Output);
            machine.Check("trace start; /bin/busybox cp /data/in /data/out && sync && gc --collect");
            Assert.Contains("no such file", machine.Run("trace save /missing/trace.json").Output);
            machine.Check("trace save /data/trace.json");
            machine.PowerOff();
        }

        using JsonDocument trace = JsonDocument.Parse(E2fsprogs.ReadFile(disk, "/trace.json"));
        var slices = trace.RootElement.GetProperty("traceEvents")
            .EnumerateArray()
            .Where(entry => Text(entry, "ph") == "X")
            .ToList();
        Assert.Equal(
            ["Collection", "Commit", "PageFault", "Switch", "SystemCall"],
            slices.Select(slice => Text(slice, "cat")).Distinct().Order());
        Assert.Contains(slices, slice => Text(slice, "name") == "openat");
        Assert.All(
            slices,
            slice => Assert.True(slice.GetProperty("ts").GetDouble() > 0 && slice.GetProperty("dur").GetDouble() >= 0));
    }

    [Fact]
    public void TheProfilerNamesTheBusyMethodsAndTheCollectorCountsItsWork()
    {
        using VirtualMachine machine = Stock.Boot();
        machine.Check("profile start");
        string figures = machine.Check("gc --ballast 32 --collect");
        Assert.Matches(@"%\s+\d+\s+KeOS\.Cosmos\.Runtime\.Allocator\.\w+", machine.Check("profile stop"));
        Assert.Equal(1, machine.Run("profile stop").Status);
        Assert.Contains("(user mode)", machine.Check("profile awk 'BEGIN { while (i < 200000) i++ }'"));
        Assert.Equal(3, machine.Run("profile sh -c 'exit 3'").Status);

        Assert.InRange(int.Parse(Regex.Match(figures, @"live:\s+(\d+)").Groups[1].Value), 32 << 10, 40 << 10);
        Assert.Matches(@"Running\s+\d+\s+\d+ threads", machine.Check("threads"));
    }

    [Fact]
    public void AWrongBootOptionIsNamedAndBootingGoesOn()
    {
        using VirtualMachine machine = Stock.Boot(new MachineShape { BootOptions = "scheduler=lottery colour=red" });
        Assert.Contains("there is no scheduler 'lottery'; choose from fair, round-robin", machine.BootLog);
        Assert.Contains("there is no option 'colour'", machine.BootLog);
    }

    private static string? Text(JsonElement entry, string property) => entry.GetProperty(property).GetString();
}
