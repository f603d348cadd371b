namespace KeOS.Cosmos.X64;

/// <summary>COM1 for a panic, which may come before its driver has started, or from within that driver.</summary>
internal static class PanicSerial
{
    private const ushort Data = 0x3F8;
    private const ushort DivisorHigh = 0x3F9;
    private const ushort LineControl = 0x3FB;
    private const ushort LineStatus = 0x3FD;
    private const uint DivisorAccess = 0x80;
    private const uint EightBitsNoParity = 0x03;
    private const uint TransmitterEmpty = 0x20;
    private const uint TransmitterIdle = 0x40;
    private const int MaxPolls = 1_000_000;

    /// <summary>Sets 115,200 baud, as the driver does.</summary>
    public static void Open()
    {
        Await(TransmitterIdle);
        Instructions.WritePort8(LineControl, DivisorAccess);
        Instructions.WritePort8(Data, 1);
        Instructions.WritePort8(DivisorHigh, 0);
        Instructions.WritePort8(LineControl, EightBitsNoParity);
    }

    public static void Write(ReadOnlySpan<byte> text)
    {
        foreach (byte letter in text)
        {
            if (letter == '\n')
                Send((byte)'\r');
            Send(letter);
        }
    }

    private static void Send(byte letter)
    {
        Await(TransmitterEmpty);
        Instructions.WritePort8(Data, letter);
    }

    private static void Await(uint status)
    {
        for (int polls = 0; polls < MaxPolls && (Instructions.ReadPort8(LineStatus) & status) == 0; polls++)
            Instructions.Pause();
    }
}
