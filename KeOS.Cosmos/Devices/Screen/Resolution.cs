namespace KeOS.Cosmos.Devices;

/// <summary>The size of a screen, in pixels.</summary>
public readonly record struct Resolution(int Width, int Height)
{
    /// <summary>As in "1024x768".</summary>
    public override string ToString() => $"{Width}x{Height}";
}
