namespace KeOS.Cosmos.Core;

/// <summary>How the CPU may cache a mapping of device memory.</summary>
internal enum DeviceMemoryKind
{
    Registers,
    Framebuffer,
    FirmwareTable,
}
