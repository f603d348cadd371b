namespace KeOS.Cosmos.Network;

/// <summary>Lengths of time on the stack's clock, which counts nanoseconds.</summary>
internal static class Time
{
    public const long Microsecond = 1000;
    public const long Millisecond = 1000 * Microsecond;
    public const long Second = 1000 * Millisecond;
    public const long Never = long.MaxValue;
}
