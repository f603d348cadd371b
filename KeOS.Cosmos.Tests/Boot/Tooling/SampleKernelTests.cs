using System.Text;

namespace KeOS.Cosmos.Tests.Boot.Tooling;

public sealed class SampleKernelTests
{
    [Fact]
    public void ItsCommandsTestPagerAndSchedulerAllWork() =>
        AssertWorks(Builder.Kernel(Workspace.PathOf("samples", "Greenhouse"), Configuration.Checked).Iso);

    internal static void AssertWorks(string iso)
    {
        using var scratch = new Scratch();
        string disk = scratch.Disk();
        using var machine = VirtualMachine.Boot(new MachineShape { Iso = iso, Drives = [new Drive(disk)] });

        Assert.Matches(@"The greenhouse is open, on 20\d\d-", machine.BootLog);
        Assert.StartsWith("The log has 3 readings", machine.Check("measure"));
        Assert.StartsWith("The log has 6 readings", machine.Check("measure"));
        Assert.EndsWith("1 passed, 0 failed\n", machine.Check("test LogbookTests"));
        Assert.Equal("basil\nchillies\ntomatoes\n", machine.Check("sort /etc/beds"));
        Assert.Matches(@"pager counting: [1-9].*\nscheduler priority: [1-9]", machine.Check("policies"));
        machine.PowerOff();

        E2fsprogs.AssertClean(disk);
        Assert.Matches(@",basil,\d\d\n", Encoding.UTF8.GetString(E2fsprogs.ReadFile(disk, "/greenhouse/readings.csv")));
    }
}
