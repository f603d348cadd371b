namespace KeOS.Cosmos.Core;

/// <summary>
/// A counter of known speed, against which the CPU's own timers are calibrated. It wraps at the mask.
/// </summary>
internal sealed record ReferenceTimer(string Name, Func<uint> Read, uint Mask, long TicksPerSecond);
