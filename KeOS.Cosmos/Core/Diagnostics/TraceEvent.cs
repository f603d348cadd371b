namespace KeOS.Cosmos.Core;

/// <summary>One entry of the <see cref="Trace"/>. Times are on <see cref="Clock.Nanoseconds"/>.</summary>
internal readonly record struct TraceEvent(
    long Start, long Duration, long Value, string? Name, int ThreadId, short Cpu, TraceKind Kind);
