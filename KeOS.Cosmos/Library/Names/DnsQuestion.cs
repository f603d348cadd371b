using System.Buffers.Binary;
using System.Text;
using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Library;

/// <summary>A question for the addresses of one name and one version of IP, over UDP (RFC 1035, section 4).</summary>
internal sealed class DnsQuestion(byte[] message, byte type)
{
    private const byte TypeV4 = 1, TypeV6 = 28, Internet = 1;
    private const int HeaderSize = 12, LongestLabel = 63, LongestName = 253, LongestAnswer = 512;
    private const byte WantsRecursion = 0x01, IsAnswer = 0x80, NoSuchName = 3;
    private const byte Port = 53;
    private const int PatienceMilliseconds = 2500;

    /// <summary>Null for text that cannot be a name.</summary>
    public static DnsQuestion? For(string name, bool isV6)
    {
        string[] labels = name.Split('.');
        if (name.Length > LongestName || !Ascii.IsValid(name)
            || labels.Any(label => label.Length is 0 or > LongestLabel))
            return null;
        byte type = isV6 ? TypeV6 : TypeV4;
        byte[] message =
        [
            0, 0, WantsRecursion, 0, 0, 1, 0, 0, 0, 0, 0, 0,
            .. labels.SelectMany(label => Encoding.ASCII.GetBytes(label).Prepend((byte)label.Length)), 0,
            0, type, 0, Internet,
        ];
        Entropy.Fill(message.AsSpan(0, sizeof(ushort)));
        return new DnsQuestion(message, type);
    }

    /// <summary>Null if the server cannot be reached, does not answer in time, or fails.</summary>
    public List<byte[]>? Ask(byte[] server)
    {
        byte[] address = server.Length == sizeof(uint)
            ? [2, 0, 0, Port, .. server, .. new byte[8]]
            : [10, 0, 0, Port, 0, 0, 0, 0, .. server];
        if (!SocketFile.Create(new SocketKind(Family: address[0], SocketStyle.Datagram, 0)).TryGet(out var made))
            return null;
        using ARef<SocketFile> socket = made;
        if (!socket.Value.Connect(address, mayWait: true).IsOk || !socket.Value.WriteAll(message).IsOk)
            return null;

        socket.Value.Flags |= OpenFlags.NonBlocking;
        byte[] answer = new byte[LongestAnswer];
        for (var deadline = Deadline.AfterMilliseconds(PatienceMilliseconds); !deadline.HasPassed;)
        {
            int ticket = socket.Value.InputChanged.Ticket;
            if (!socket.Value.Read(answer).Fails(out int length, out KernelError error)
                && Fits(answer.AsSpan(0, length)))
            {
                return (answer[3] & 0xF) is 0 or NoSuchName
                    ? ReadRecords(answer.AsSpan(message.Length..length), count: answer[7])
                    : null;
            }

            if (error is not (KernelError.None or KernelError.WouldBlock))
                break;
            if (error == KernelError.WouldBlock)
                _ = socket.Value.InputChanged.Wait(ticket, deadline);
        }

        return null;
    }

    private bool Fits(ReadOnlySpan<byte> answer) =>
        answer.Length >= message.Length && answer.StartsWith(message.AsSpan(0, sizeof(ushort)))
        && (answer[2] & IsAnswer) != 0 && answer[HeaderSize..].StartsWith(message.AsSpan(HeaderSize));

    /// <summary>The server has followed any aliases, so every address of the right type is one of the name's.</summary>
    private List<byte[]> ReadRecords(ReadOnlySpan<byte> records, int count)
    {
        const int FixedSize = 10, PointerMark = 0xC0;

        List<byte[]> addresses = [];
        for (; count > 0; count--)
        {
            // A name is labels, and then a zero or a pointer of two bytes.
            while (records is [> 0 and < PointerMark and var size, ..] && size < records.Length)
                records = records[(1 + size)..];
            int start = records is [0, ..] ? 1 : 2;
            if (records.Length < start + FixedSize)
                break;
            int length = BinaryPrimitives.ReadUInt16BigEndian(records[(start + FixedSize - sizeof(ushort))..]);
            bool isAddress = records[start..].StartsWith([(byte)0, type]) && length == (type == TypeV4 ? 4 : 16);
            records = records[(start + FixedSize)..];
            if (length > records.Length)
                break;
            if (isAddress)
                addresses.Add([.. records[..length]]);
            records = records[length..];
        }

        return addresses;
    }
}
