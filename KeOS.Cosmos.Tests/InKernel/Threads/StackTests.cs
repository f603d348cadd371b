using System.Runtime.CompilerServices;
using System.Threading;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Threads;

/// <summary>To the kernel, the code of these tests is a user's.</summary>
internal static class StackTests
{
    private static volatile int s_interrupts;
    private static volatile bool s_isDone;

    [KernelTest]
    public static void AThreadGetsTheStackThatItAsksFor()
    {
        int depth = 0;
        var thread = new Thread(() => depth = Descend(20_000, static () => { }), maxStackSize: 4 << 20);
        thread.Start();
        thread.Join();
        Assert.Equal(20_000, depth);
        Assert.Fails(KernelError.InvalidArgument, KernelThread.Start("huge", () => { }, int.MaxValue));
    }

    [KernelTest]
    public static void AnOverflowNamesItsLineAndCanHappenAgain() => OnNewThread(() =>
    {
        for (int round = 0; round < 3; round++)
            Assert.Contains("StackTests.cs:", Assert.Throws<StackOverflowException>(() => Plunge(0)).StackTrace!);
    });

    [KernelTest]
    public static void AnOverflowInsideTheKernelWaitsUntilItsLocksAreFree() => OnNewThread(() =>
    {
        using var file = new System.IO.FileStream(
            "/dev/null", System.IO.FileMode.Open, System.IO.FileAccess.Write, System.IO.FileShare.ReadWrite, 0);
        var gate = new object();
        Assert.Throws<StackOverflowException>(() => Descend(int.MaxValue, () =>
        {
            lock (gate)
                file.Write(new byte[3000]);
            Thread.Yield();
        }));
        Assert.False(Monitor.IsEntered(gate));
        file.WriteByte(1);
        GC.Collect();
    });

    [KernelTest]
    public static void InterruptsSurviveAnOverflow() => OnNewThread(() =>
    {
        KernelThread.Current.RestrictTo(1);
        s_isDone = false;
        KernelTimer? timer = null;
        timer = new KernelTimer(() =>
        {
            s_interrupts++;
            if (!s_isDone)
                timer!.Arm(Deadline.AfterNanoseconds(300_000));
        });
        timer.Arm(Deadline.AfterNanoseconds(300_000));
        try
        {
            Assert.Throws<StackOverflowException>(() => Creep(0));
            KernelThread.Sleep(TimeSpan.FromMilliseconds(1));
        }
        finally
        {
            s_isDone = true;
        }
    });

    private static void OnNewThread(Action test)
    {
        KernelThread thread = Assert.Ok(KernelThread.Start("deep", test));
        thread.Join();
        Assert.Null(thread.Failure);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Plunge(int depth) => depth < 0 ? 0 : Plunge(depth + 1) + 1;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Descend(int levels, Action atEach)
    {
        atEach();
        return levels == 0 ? 0 : Descend(levels - 1, atEach) + 1;
    }

    /// <summary>Takes an interrupt at every depth.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Creep(int depth)
    {
        Span<int> room = stackalloc int[64];
        room[0] = s_interrupts;
        while (room[0] == s_interrupts)
            room[1]++;
        return depth < 0 ? 0 : Creep(depth + 1) + room[1];
    }
}
