namespace KeOS.Cosmos.Devices;

/// <summary>What an <see cref="InputDevice"/> has, besides buttons and LEDs.</summary>
[Flags]
public enum InputFeatures
{
    /// <summary>None of these.</summary>
    None = 0,

    /// <summary>It is a keyboard.</summary>
    Keys = 1,

    /// <summary>It repeats a held key by pressing it again. Without this, the kernel repeats keys for it.</summary>
    OwnRepeat = 2,

    /// <summary>It tells how far it has moved, as a mouse does.</summary>
    Motion = 4,

    /// <summary>It tells where it is, as a tablet does.</summary>
    Position = 8,

    /// <summary>It has a wheel.</summary>
    Wheel = 16,

    /// <summary>Its wheel tilts.</summary>
    HorizontalWheel = 32,
}
