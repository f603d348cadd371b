using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Tasks;

/// <summary>The screen's memory, as /dev/fb0 offers it. The console goes on drawing there too.</summary>
internal sealed record Framebuffer(BootFramebuffer Mode, DeviceMemory Memory)
{
    /// <summary>Its frames, for mappings.</summary>
    public DevicePages Pages { get; } = new(Mode.Address, (ulong)Memory.Bytes.Length) { IsWriteCombining = true };
}
