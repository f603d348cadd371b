namespace KeOS.Cosmos.Devices;

/// <summary>The modifier keys that are held.</summary>
[Flags]
public enum KeyModifiers
{
    /// <summary>No modifier.</summary>
    None = 0,

    /// <summary>Either Shift key.</summary>
    Shift = 1,

    /// <summary>The left Alt key, or the right one in a layout that has no AltGr.</summary>
    Alt = 2,

    /// <summary>Either Ctrl key.</summary>
    Control = 4,

    /// <summary>Either Windows or Command key.</summary>
    Meta = 8,

    /// <summary>The right Alt key, in a layout that types characters with it.</summary>
    AltGr = 16,
}
