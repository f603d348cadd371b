using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace KeOS.Cosmos.Hosted;

/// <summary>The host's threads, seen as a processor with no interrupts.</summary>
internal class HostedProcessor : Processor
{
    [ThreadStatic]
    private static HostedThread? s_current;

    private readonly long _started = Stopwatch.GetTimestamp();

    public override ThreadBase CurrentThread => s_current ??= new HostedThread();

    public override int Index => 0;

    public override int Count => 1;

    public override long Nanoseconds => Stopwatch.GetElapsedTime(_started).Ticks * TimeSpan.NanosecondsPerTick;

    public override UserContext CreateUserContext() =>
        throw new PlatformNotSupportedException("Only the kernel can run programs.");

    public override ulong ReadFlags() => throw new PlatformNotSupportedException("Only the kernel can read RFLAGS.");

    public override void DisableInterrupts()
    {
    }

    public override void EnableInterrupts()
    {
    }

    public override void Relax() => System.Threading.Thread.Yield();

    public override ulong GatherEntropy() => (ulong)Random.Shared.NextInt64(long.MinValue, long.MaxValue);

    [DoesNotReturn]
    public override void Panic(string message)
    {
        CurrentThread.IsPanicking = false;
        throw new PanicException(message);
    }
}
