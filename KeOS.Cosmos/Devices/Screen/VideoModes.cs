namespace KeOS.Cosmos.Devices;

/// <summary>The video modes that a card's driver can set. It is used under the screen's lock.</summary>
internal sealed class VideoModes(PciDevice device, IDisplayAdapter adapter, int bar)
{
    private const int SmallestWidth = 320;
    private const int SmallestHeight = 200;
    private const ulong LargestMapping = 64 << 20;

    private DeviceMemory? _memory;

    /// <summary>The framebuffer as it would be at another resolution. Null if the card cannot show that.</summary>
    public ScreenMemory? Find(ScreenMemory present, Resolution wanted)
    {
        // The present mode must be one that the driver can bring back.
        bool isSupported = false;
        if (wanted is { Width: >= SmallestWidth, Height: >= SmallestHeight } && present.IsPlain && present.HasNoGaps)
            Call(() => isSupported = adapter.Supports(wanted) && adapter.Supports(present.Resolution));
        if (!isSupported || (_memory ??= Map(present.Mode.Address)) is not { } memory
            || (long)wanted.Width * wanted.Height > memory.Length / sizeof(uint))
            return null;

        int bytesPerRow = wanted.Width * sizeof(uint);
        return new ScreenMemory(
            present.Mode with { Width = wanted.Width, Height = wanted.Height, BytesPerRow = bytesPerRow },
            memory.Slice(0, bytesPerRow * wanted.Height));
    }

    public void Use(Resolution resolution) => Call(() => adapter.Use(resolution));

    private void Call(Action work)
    {
        if (!device.IsReleased)
            device.Guard(work, work);
    }

    // Not at boot, which it would slow down for all the kernels that never change the mode.
    private DeviceMemory? Map(Pa framebuffer)
    {
        int size = (int)Math.Min(device.ReadBar(bar).Size, LargestMapping);
        return Machine.Bus.Map(framebuffer, size, DeviceMemoryKind.Framebuffer).TryGet(out DeviceMemory? memory)
            ? memory
            : null;
    }
}
