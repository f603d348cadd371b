namespace KeOS.Cosmos.Devices;

/// <summary>A mouse's buttons. The bits are in the order that PS/2, USB and Linux use.</summary>
[Flags]
public enum MouseButtons
{
    /// <summary>No button.</summary>
    None = 0,

    /// <summary>The main button.</summary>
    Left = 1,

    /// <summary>The button for menus.</summary>
    Right = 2,

    /// <summary>The middle button, which is often the wheel.</summary>
    Middle = 4,

    /// <summary>The first button at the side.</summary>
    Back = 8,

    /// <summary>The second button at the side.</summary>
    Forward = 16,
}
