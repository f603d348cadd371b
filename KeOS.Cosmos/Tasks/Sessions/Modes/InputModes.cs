namespace KeOS.Cosmos.Tasks;

/// <summary>The bits of <c>c_iflag</c> that have an effect.</summary>
[Flags]
public enum InputModes : uint
{
    StripHighBit = 0x20,
    NewlineToReturn = 0x40,
    IgnoreReturn = 0x80,
    ReturnToNewline = 0x100,
    FlowControl = 0x400,
    AnyKeyResumes = 0x800,
    Utf8 = 0x4000,
}
