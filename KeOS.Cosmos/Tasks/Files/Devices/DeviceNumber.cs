namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Linux's numbers for the character devices, as <c>stat</c> gives them: the major above a low minor byte.
/// </summary>
internal static class DeviceNumber
{
    public const int Null = 0x103;
    public const int Zero = 0x105;
    public const int Full = 0x107;
    public const int Random = 0x108;
    public const int UnlimitedRandom = 0x109;
    public const int ControllingTerminal = 0x500;
    public const int Console = 0x501;
    public const int PseudoTerminalMaker = 0x502;
    public const int Framebuffer = 0x1D00;
    public const int FirstPseudoTerminal = 0x8800;

    public static uint Major(uint device) => (device >> 8) & 0xFFF;

    public static uint Minor(uint device) => (device & 0xFF) | ((device >> 12) & 0xFFF00);
}
