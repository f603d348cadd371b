namespace KeOS.Cosmos.Drivers;

/// <summary>A port's state, in the terms that the controller's own ports and those of hubs have in common.</summary>
[Flags]
internal enum PortStatus
{
    None = 0,
    Connected = 1 << 0,
    Enabled = 1 << 1,
    Resetting = 1 << 2,

    /// <summary>Something has been plugged in or pulled out since the last acknowledgement.</summary>
    ConnectionChanged = 1 << 3,

    /// <summary>A SuperSpeed link is being set up, so a device is about to appear.</summary>
    Training = 1 << 4,

    /// <summary>A SuperSpeed link has failed, and only a warm reset brings it back.</summary>
    LinkFailed = 1 << 5,

    /// <summary>The hub did not answer, so nothing is known.</summary>
    Unreadable = 1 << 6,

    LowSpeed = 1 << 7,
    HighSpeed = 1 << 8,
    SuperSpeed = 1 << 9,
}
