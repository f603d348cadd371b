using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>A ring of the latest events, filled from any context. While it is off, an event costs one test.</summary>
internal static class Trace
{
    public const int Capacity = 1 << 16;

    private static TraceEvent[]? s_ring;
    private static long s_recorded;

    public static bool IsOn => s_ring is not null;

    public static void Start()
    {
        s_recorded = 0;
        s_ring = new TraceEvent[Capacity];
    }

    /// <summary>
    /// Stops recording, and gives the events in order of their start with the number that no longer fitted.
    /// </summary>
    public static (TraceEvent[] Events, long Dropped) Stop()
    {
        TraceEvent[] ring = Interlocked.Exchange(ref s_ring, null) ?? [];
        TraceEvent[] events = Array.FindAll(ring, entry => entry.Start != 0);
        Array.Sort(events, (left, right) => left.Start.CompareTo(right.Start));
        return (events, Math.Max(s_recorded - Capacity, 0));
    }

    /// <summary>The moment to give <see cref="End"/>, or zero while tracing is off.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Begin() => IsOn ? Clock.Nanoseconds : 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void End(long begun, TraceKind kind, long value, string? name = null)
    {
        if (begun != 0)
            Add(begun, kind, value, name);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Record(TraceKind kind, long value, string? name = null) => End(Begin(), kind, value, name);

    private static void Add(long start, TraceKind kind, long value, string? name)
    {
        if (s_ring is not { } ring)
            return;
        ring[(Interlocked.Increment(ref s_recorded) - 1) % Capacity] = new TraceEvent(
            start,
            Clock.Nanoseconds - start,
            value,
            name,
            (int)ThreadBase.Current.Id,
            (short)Machine.Processor.Index,
            kind);
    }
}
