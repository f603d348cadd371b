using System.Text;
using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Drivers;

/// <summary>A timer's interrupt stands in for the device's.</summary>
internal sealed class DirectHandlerTests : IDisposable
{
    private readonly StringBuilder _warnings = new();
    private readonly Semaphore _neverReleased = new(0);
    private int _calls;

    public DirectHandlerTests() => Log.DivertWarnings(_warnings);

    public static IEnumerable<string> Flaws => ["throws", "dereferences", "sleeps"];

    private static int[]? Missing { get; set; }

    public void Dispose() => Log.DivertWarnings(null);

    [KernelTest(Cases = nameof(Flaws))]
    public void AFlawedHandlerIsNamedAndLosesItsDevice(string flaw)
    {
        var device = new Device("flawed");
        InterruptHandler handler = InterruptHandler.Start(device, () => Handle(flaw), InterruptMode.Direct).Value;
        var timer = new KernelTimer(() =>
        {
            handler.Fire();
            handler.Fire();
        });

        timer.Arm(Deadline.AfterMilliseconds(1));
        Assert.Eventually(() => device.IsReleased);

        Assert.Equal(1, _calls);
        string message = _warnings.ToString();
        Assert.True(message.Contains("flawed: its driver is stopped", StringComparison.Ordinal));
        Assert.True(message.Contains("DirectHandlerTests.cs:", StringComparison.Ordinal));
    }

    private void Handle(string flaw)
    {
        _calls++;
        if (flaw == "throws")
            throw new FormatException();
        if (flaw == "sleeps")
            _neverReleased.Acquire();
        else
            Missing![0]++;
    }
}
