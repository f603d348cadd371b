namespace KeOS.Cosmos.Devices;

/// <summary>
/// A graphics card whose resolution can be changed. The kernel calls it from one thread at a time, and draws nothing
/// meanwhile. See <see cref="PciDevice.Publish(IDisplayAdapter, int)"/>.
/// </summary>
public interface IDisplayAdapter
{
    /// <summary>Whether the card can show a resolution. The kernel checks that its memory is large enough.</summary>
    bool Supports(Resolution resolution);

    /// <summary>Shows the start of the card's memory, as rows of 0x00RRGGBB with no gap between them.</summary>
    void Use(Resolution resolution);
}
