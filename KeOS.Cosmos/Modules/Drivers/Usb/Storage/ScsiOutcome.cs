namespace KeOS.Cosmos.Drivers;

/// <summary>How a SCSI command has ended.</summary>
internal enum ScsiOutcome
{
    Done,

    /// <summary>It succeeded, but moved less data than there was room for.</summary>
    Short,

    /// <summary>It was cut short or put off, and is worth repeating.</summary>
    Interrupted,

    /// <summary>The unit is starting up, or must be told to.</summary>
    NotReady,

    NoMedium,

    /// <summary>Another card has been put in the reader.</summary>
    MediumChanged,

    /// <summary>The device does not know the command.</summary>
    Refused,

    Failed,

    /// <summary>The device has left.</summary>
    Gone,
}
