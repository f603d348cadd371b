using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Devices;

/// <summary>The screen's memory, as /dev/fb0 offers it. The console goes on drawing there too.</summary>
internal sealed class Framebuffer(BootFramebuffer mode, DeviceMemory memory) : CharacterDevice
{
    public BootFramebuffer Mode => mode;

    public DeviceMemory Memory => memory;

    /// <summary>Its frames, for mappings.</summary>
    public DevicePages Pages { get; } = new(mode.Address, (ulong)memory.Length) { IsWriteCombining = true };

    public static void Add(ScreenMemory screen) =>
        DeviceFiles.Add("fb0", new Framebuffer(screen.Mode, screen.Window), DeviceNumber.Framebuffer).Expect();

    protected internal override Result<ARef<File>> Open(Vnode node, OpenFlags flags) =>
        ARef.FromRaw<File>(new FramebufferFile(this, node, flags));
}
