namespace KeOS.Cosmos.Core;

/// <summary>A stretch of time that the shell's <c>trace</c> shows. While no trace runs, it costs one test.</summary>
public readonly struct TraceSpan
{
    private readonly long _begun;

    private TraceSpan(long begun) => _begun = begun;

    /// <summary>Starts one now.</summary>
    public static TraceSpan Begin() => new(Trace.Begin());

    /// <summary>Ends it, and records what it was.</summary>
    public void End(TraceKind kind, long value, string? name = null) => Trace.End(_begun, kind, value, name);
}
