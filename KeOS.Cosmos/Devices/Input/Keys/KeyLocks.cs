namespace KeOS.Cosmos.Devices;

/// <summary>The lock keys that are on, or their LEDs. The bits are in the order that Linux and USB use.</summary>
[Flags]
public enum KeyLocks
{
    /// <summary>All are off.</summary>
    None = 0,

    /// <summary>The keypad types digits.</summary>
    NumLock = 1,

    /// <summary>Letters are capitals.</summary>
    CapsLock = 2,

    /// <summary>It only lights its LED.</summary>
    ScrollLock = 4,
}
