using System.Buffers;
using System.Globalization;
using System.Text;

namespace KeOS.Cosmos.Tool.Disk;

/// <summary>
/// A path as Linux and ext3 keep it: bytes, which need not be UTF-8. As strings, two such names could become one.
/// </summary>
internal sealed class BytePath(byte[] bytes)
{
    private const byte Slash = (byte)'/';

    public byte[] Bytes => bytes;

    /// <summary>With the NUL that the C library needs.</summary>
    public byte[] Terminated => [.. bytes, 0];

    public bool EndsInSlash => bytes is [.., Slash];

    /// <summary>The last name, or nothing if the path ends in "/", "." or ".." alone.</summary>
    public byte[] Name =>
        Trimmed[NameStart..] is var name && !DirectoryBlock.IsDots(name) ? name.ToArray() : [];

    private ReadOnlySpan<byte> Trimmed => bytes.AsSpan().TrimEnd(Slash);

    private int NameStart => Trimmed.LastIndexOf(Slash) + 1;

    /// <summary>Takes a word of the command line, in which .NET has already replaced what was not UTF-8.</summary>
    public static BytePath FromArgument(string text) => text switch
    {
        "" => throw new DiskException("A path cannot be empty."),
        _ when text.Contains((char)Rune.ReplacementChar.Value) =>
            throw new DiskException($"{text} is not UTF-8; name the directory that holds it instead."),
        _ => new BytePath(Encoding.UTF8.GetBytes(text)),
    };

    public BytePath Join(byte[] name) =>
        name.Length == 0
            ? this
            : new BytePath(bytes is [] or [.., Slash] ? [.. bytes, .. name] : [.. bytes, Slash, .. name]);

    /// <summary>Another name in the same directory.</summary>
    public BytePath Sibling(string name) => new([.. Trimmed[..NameStart], .. Encoding.UTF8.GetBytes(name)]);

    /// <summary>For people. What is not UTF-8, or would control a terminal, is shown as \xNN.</summary>
    public override string ToString()
    {
        var text = new StringBuilder();
        for (ReadOnlySpan<byte> rest = bytes; !rest.IsEmpty;)
        {
            if (Rune.DecodeFromUtf8(rest, out Rune rune, out int length) == OperationStatus.Done
                && !Rune.IsControl(rune))
            {
                text.Append(rune.ToString());
                rest = rest[length..];
            }
            else
            {
                text.Append(CultureInfo.InvariantCulture, $"\\x{rest[0]:x2}");
                rest = rest[1..];
            }
        }

        return text.ToString();
    }
}
