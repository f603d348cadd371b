using System.Diagnostics;
using System.Threading;
using System.Threading.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Runtime;

/// <summary>The ordinary .NET calls that the plugs make work inside a kernel.</summary>
internal static class ClassLibraryTests
{
    [ThreadStatic]
    private static int s_perThread;

    [KernelTest]
    public static void ThreadsAndLockKeepACounterExact()
    {
        object gate = new();
        var newGate = new Lock();
        (int underMonitor, int underLock) = (0, 0);
        Thread[] threads = [.. Enumerable.Range(0, 4).Select(_ => new Thread(() =>
        {
            for (int turn = 0; turn < 2000; turn++, s_perThread++)
            {
                lock (gate)
                    underMonitor = Slowly(underMonitor + 1);
                lock (newGate)
                    underLock = Slowly(underLock + 1);
            }
        }))];
        Array.ForEach(threads, thread => thread.Start());
        Array.ForEach(threads, thread => thread.Join());
        Assert.Equal((8000, 8000, 0), (underMonitor, underLock, s_perThread));
    }

    [KernelTest]
    public static void MonitorAndEventsWakeTheirWaiters()
    {
        object gate = new();
        using var done = new ManualResetEventSlim();
        bool isReady = false;
        new Thread(() =>
        {
            lock (gate)
            {
                while (!isReady)
                    Monitor.Wait(gate);
            }

            done.Set();
        }).Start();

        Assert.False(done.Wait(5));
        lock (gate)
        {
            isReady = true;
            Monitor.Pulse(gate);
        }

        done.Wait();
    }

    [KernelTest]
    public static void TasksRunAwaitAndCarryExceptions()
    {
        static async Task<int> Square(int value)
        {
            await Task.Delay(1);
            return value * value;
        }

        Assert.Equal(
            30, Task.WhenAll(Enumerable.Range(1, 4).Select(value => Task.Run(() => Square(value)))).Result.Sum());
        Assert.Throws<FormatException>(() => Task.Run(() => int.Parse("x")).GetAwaiter().GetResult());
    }

    [KernelTest]
    public static void SleepStopwatchAndDateTimeAgree()
    {
        DateTime before = DateTime.UtcNow;
        var watch = Stopwatch.StartNew();
        Thread.Sleep(20);
        TimeSpan measured = watch.Elapsed;
        Assert.True(measured >= TimeSpan.FromMilliseconds(19));
        Assert.True(DateTime.UtcNow - before >= measured - TimeSpan.FromTicks(1));
        Assert.InRange(before.Year, 2025, 2099);
    }

    [KernelTest]
    public static void RandomRepeatsOnlyWithASeed()
    {
        Assert.Equal(1434747710, new Random(42).Next());
        Assert.NotEqual(new Random().NextInt64(), new Random().NextInt64());
    }

    [KernelTest]
    public static void FormattingRecordsAndEnumsWork()
    {
        Assert.Equal(
            "Sample { Name = pi, Value = 3.142, Access = Write }",
            new Sample("pi", Math.Round(Math.PI, 3), MemoryAccess.Write).ToString());
        Assert.Equal("00ff 1,234.50", $"{255:x4} {1234.5:N2}");
    }

    [KernelTest]
    public static void MathGivesTheKnownValues()
    {
        double two = Slowly(2);
        Assert.Equal(
            (-3.0, -2.0, -2.0, 0.5),
            (Math.Floor(-5 / two), Math.Ceiling(-5 / two), Math.Truncate(-5 / two), 6.5 % two));
        Assert.Equal(
            (1024.0, 0.25, 3.0, 5.0),
            (Math.Pow(two, 10), Math.Pow(two, -2), Math.Log10(500 * two), Math.Log2(16 * two)));
        (double Actual, double Expected)[] values =
        [
            (Math.Exp(two), 7.38905609893065),
            (Math.Log(two * 5), 2.302585092994046),
            (Math.Pow(two, 0.5), 1.4142135623730951),
            (Math.Sin(two * 5), -0.5440211108893698),
            (Math.Cos(two), -0.4161468365471424),
            (Math.Tan(two), -2.185039863261519),
            (Math.Atan2(two, -two), 0.75 * Math.PI),
            (Math.Asin(1 / two) + Math.Acos(1 / two) + Math.Atan(two / 2), 0.75 * Math.PI),
            (MathF.Pow((float)two, 3) + MathF.Floor(MathF.Exp((float)two)) + ((float)two % 1.5f), 15.5),
            (Math.Truncate(2.5 * two) + Math.Round(1.25 * two), 7),
        ];
        foreach ((double actual, double expected) in values)
            Assert.InRange(actual, expected - 1e-13, expected + 1e-13);
    }

    [KernelTest]
    public static void MathFGivesWhatMathDoes()
    {
        float x = 1.5f / Slowly(2);
        (float Single, double Double)[] values =
        [
            (MathF.Floor(-x), Math.Floor(-x)), (MathF.Ceiling(x), Math.Ceiling(x)),
            (MathF.Truncate(-2 * x), Math.Truncate(-2 * x)), (MathF.Round(2 * x), Math.Round(2 * x)),
            (MathF.Sqrt(x), Math.Sqrt(x)), (2 % x, 2.0 % x), (MathF.Exp(x), Math.Exp(x)),
            (MathF.Log(x), Math.Log(x)), (MathF.Log2(x), Math.Log2(x)), (MathF.Log10(x), Math.Log10(x)),
            (MathF.Pow(3, x), Math.Pow(3, x)), (MathF.Atan2(x, -1), Math.Atan2(x, -1)),
            (MathF.Sin(x), Math.Sin(x)), (MathF.Cos(x), Math.Cos(x)), (MathF.Tan(x), Math.Tan(x)),
            (MathF.Asin(x), Math.Asin(x)), (MathF.Acos(x), Math.Acos(x)), (MathF.Atan(x), Math.Atan(x)),
        ];
        foreach ((float actual, double expected) in values)
            Assert.Equal((float)expected, actual);
    }

    private static int Slowly(int value)
    {
        if (value % 500 == 0)
            Thread.Yield();
        return value;
    }

    private sealed record Sample(string Name, double Value, MemoryAccess Access);
}
