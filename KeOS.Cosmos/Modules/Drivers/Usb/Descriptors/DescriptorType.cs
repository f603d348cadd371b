namespace KeOS.Cosmos.Drivers;

/// <summary>The second byte of a descriptor. The first is its length.</summary>
internal enum DescriptorType : byte
{
    Device = 0x01,
    Configuration = 0x02,
    String = 0x03,
    Interface = 0x04,
    Endpoint = 0x05,
    Hid = 0x21,
    Report = 0x22,
    PipeUsage = 0x24,
    Hub = 0x29,
    SuperSpeedHub = 0x2A,
    EndpointCompanion = 0x30,
}
