namespace KeOS.Cosmos.Network;

/// <summary>A segment's header and options (RFC 9293, section 3.1), and the data of one that has arrived.</summary>
internal ref struct TcpSegment
{
    public const int HeaderSize = 20;
    public const int MostSacks = 3;
    public const int SackSize = 2 * sizeof(uint);

    private const int SequenceOffset = 4, AckOffset = 8, SizeOffset = 12, FlagsOffset = 13, WindowOffset = 14;
    private const int ChecksumOffset = 16, UrgentOffset = 18;
    private const byte EndOption = 0, NoOption = 1, MssOption = 2, ScaleOption = 3, SackPermittedOption = 4;
    private const byte SackOption = 5;
    private const int LargestScale = 14;

    public uint Sequence;
    public uint Acknowledgement;
    public TcpFlags Flags;
    public ushort Window;

    // These three belong to a SYN.
    public ushort? Mss;
    public byte? Scale;
    public bool PermitsSack;

    /// <summary>Pairs of sequence numbers: ranges that have arrived out of order (RFC 2018).</summary>
    public ReadOnlySpan<byte> Sacks;
    public ReadOnlySpan<byte> Data;

    /// <summary>How many sequence numbers it takes up.</summary>
    public readonly int Length => Data.Length + (Has(TcpFlags.Syn) ? 1 : 0) + (Has(TcpFlags.Fin) ? 1 : 0);

    /// <summary>The size of the header with its options, each of which is padded to four bytes.</summary>
    public readonly int Size =>
        HeaderSize + (Mss is null ? 0 : 4) + (Scale is null ? 0 : 4) + (PermitsSack ? 4 : 0)
        + (Sacks.IsEmpty ? 0 : 4 + Sacks.Length);

    public static bool TryParse(ReadOnlySpan<byte> bytes, out TcpSegment segment)
    {
        segment = default;
        int size = bytes.Length < HeaderSize ? 0 : (bytes[SizeOffset] >> 4) * 4;
        if (size < HeaderSize || size > bytes.Length)
            return false;
        (segment.Sequence, segment.Acknowledgement) = (bytes.Get32(SequenceOffset), bytes.Get32(AckOffset));
        (segment.Flags, segment.Window) = ((TcpFlags)bytes[FlagsOffset], bytes.Get16(WindowOffset));
        segment.Data = bytes[size..];

        for (ReadOnlySpan<byte> options = bytes[HeaderSize..size]; options is [not EndOption, ..];)
        {
            int length = options is [NoOption, ..] ? 1 : options is [_, >= 2 and var given, ..] ? given : int.MaxValue;
            if (length > options.Length)
                return false;
            switch (options[0], length)
            {
                case (MssOption, 4): segment.Mss = options.Get16(2); break;
                case (ScaleOption, 3): segment.Scale = Math.Min(options[2], (byte)LargestScale); break;
                case (SackPermittedOption, 2): segment.PermitsSack = true; break;
                case (SackOption, _) when (length - 2) % SackSize == 0: segment.Sacks = options[2..length]; break;
            }

            options = options[length..];
        }

        return true;
    }

    public readonly bool Has(TcpFlags any) => (Flags & any) != 0;

    /// <summary>Writes the header in front of data that is already in place.</summary>
    public readonly void Write(Span<byte> bytes, in Flow flow, bool needsChecksum)
    {
        bytes.Put16(0, flow.Local.Port);
        bytes.Put16(2, flow.Remote.Port);
        bytes.Put32(SequenceOffset, Sequence);
        bytes.Put32(AckOffset, Acknowledgement);
        (bytes[SizeOffset], bytes[FlagsOffset]) = ((byte)((Size / 4) << 4), (byte)Flags);
        bytes.Put16(WindowOffset, Window);
        bytes.Put16(ChecksumOffset, 0);
        bytes.Put16(UrgentOffset, 0);

        Span<byte> options = bytes[HeaderSize..];
        if (Mss is { } mss)
            Append(ref options, MssOption, 4, (byte)(mss >> 8), (byte)mss);
        if (Scale is { } scale)
            Append(ref options, NoOption, ScaleOption, 3, scale);
        if (PermitsSack)
            Append(ref options, NoOption, NoOption, SackPermittedOption, 2);
        if (!Sacks.IsEmpty)
        {
            Append(ref options, NoOption, NoOption, SackOption, (byte)(2 + Sacks.Length));
            Sacks.CopyTo(options);
        }

        if (needsChecksum)
            bytes.Put16(ChecksumOffset, Checksum.Of(flow.Local.Address, flow.Remote.Address, IpProtocol.Tcp, bytes));
    }

    private static void Append(scoped ref Span<byte> options, params scoped ReadOnlySpan<byte> option)
    {
        option.CopyTo(options);
        options = options[option.Length..];
    }
}
