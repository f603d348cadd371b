namespace KeOS.Cosmos.Files;

/// <summary>The modes of <c>fallocate(2)</c> that we have, with Linux's values.</summary>
[Flags]
internal enum AllocationMode
{
    None = 0,
    KeepSize = 0x1,

    /// <summary>Frees the range, which then reads as zeroes.</summary>
    PunchHole = 0x2,

    /// <summary>Makes the range zeroes that have room.</summary>
    ZeroRange = 0x10,
    Erasing = PunchHole | ZeroRange,
}
