using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// Sets the resolution of QEMU's usual graphics card, through the registers that it shares with Bochs. See
/// docs/specs/standard-vga.rst in QEMU's source.
/// </summary>
internal sealed class StandardVga(PciDevice device) : IDisplayAdapter
{
    private const int FramebufferBar = 0, RegisterBar = 2;
    private const int Width = 0x502, Height = 0x504, Depth = 0x506, Enable = 0x508;
    private const int VirtualWidth = 0x50C, OffsetX = 0x510, OffsetY = 0x512;
    private const ushort Enabled = 0x01, Linear = 0x40, KeepMemory = 0x80;
    private const int LargestWidth = 16000, LargestHeight = 12000;

    [PciDriver("vga", Vendor = 0x1234, Device = 0x1111)]
    public static Result Probe(PciDevice device) => device.Publish(new StandardVga(device), FramebufferBar);

    // The probe does not map the registers, because that would hide the framebuffer while the console is drawing.
    public bool Supports(Resolution resolution) =>
        resolution is { Width: <= LargestWidth, Height: <= LargestHeight } && resolution.Width % 8 == 0
        && device.MapRegisters(RegisterBar).IsOk;

    public void Use(Resolution resolution)
    {
        DeviceMemory registers = device.MapRegisters(RegisterBar).Value;
        registers.Write16(Enable, 0);
        registers.Write16(Depth, 32);
        registers.Write16(Width, (ushort)resolution.Width);
        registers.Write16(Height, (ushort)resolution.Height);
        registers.Write16(VirtualWidth, (ushort)resolution.Width);
        registers.Write16(OffsetX, 0);
        registers.Write16(OffsetY, 0);
        registers.Write16(Enable, Enabled | Linear | KeepMemory);
    }
}
