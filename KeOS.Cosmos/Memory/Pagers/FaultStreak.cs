namespace KeOS.Cosmos.Memory;

/// <summary>
/// Where an area's next fault will be if the program is moving upwards through it, and how many pages it has passed.
/// </summary>
/// <remarks>
/// Threads update it without a lock. It is only a guess, which a race can make worse but not harmful.
/// </remarks>
internal readonly record struct FaultStreak(Va Next, int Length);
