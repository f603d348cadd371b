namespace KeOS.Cosmos.Devices;

/// <summary>The pointer has moved, a button has changed, or the wheel has turned.</summary>
public sealed class MouseEvent
{
    /// <summary>The pointer's distance from the left edge, in pixels.</summary>
    public int X { get; init; }

    /// <summary>The pointer's distance from the top edge, in pixels.</summary>
    public int Y { get; init; }

    /// <summary>How far it has moved to the right. A mouse's movement counts even against an edge.</summary>
    public int DeltaX { get; init; }

    /// <summary>How far it has moved down.</summary>
    public int DeltaY { get; init; }

    /// <summary>The one button that has been pressed or released.</summary>
    public MouseButtons Button { get; init; }

    /// <summary>The buttons that are held, now that this has happened.</summary>
    public MouseButtons Buttons { get; init; }

    /// <summary>How many notches the wheel has turned away from the user.</summary>
    public int Wheel { get; init; }

    /// <summary>How many notches the wheel has been tilted to the right.</summary>
    public int HorizontalWheel { get; init; }

    /// <summary>The keyboard's modifiers that are held.</summary>
    public KeyModifiers Modifiers { get; init; }
}
