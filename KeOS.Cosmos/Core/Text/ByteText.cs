using System.Buffers;
using System.Text;

namespace KeOS.Cosmos.Core;

/// <summary>
/// Converts between names, which are bytes, and strings, without loss. A byte that is not UTF-8 becomes a lone
/// surrogate, which no real text has, so <c>rm *</c> and <c>cp -r</c> work on any name that a disk holds.
/// </summary>
public static class ByteText
{
    private const char FirstEscape = '\uDC00';

    /// <summary>Makes a string of any bytes.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        if (System.Text.Unicode.Utf8.IsValid(bytes))
            return Encoding.UTF8.GetString(bytes);

        var text = new StringBuilder();
        while (!bytes.IsEmpty)
        {
            bool isValid = Rune.DecodeFromUtf8(bytes, out Rune character, out int used) == OperationStatus.Done;
            text.Append(isValid ? character.ToString() : $"{(char)(FirstEscape + bytes[0])}");
            bytes = bytes[(isValid ? used : 1)..];
        }

        return text.ToString();
    }

    /// <summary>Gives back the bytes that a string was made of.</summary>
    public static byte[] Encode(string text)
    {
        if (!text.AsSpan().ContainsAnyInRange(FirstEscape, (char)(FirstEscape + byte.MaxValue)))
            return Encoding.UTF8.GetBytes(text);

        List<byte> bytes = [];
        Span<byte> encoded = stackalloc byte[4];
        for (int index = 0, used; index < text.Length; index += used)
        {
            if (Rune.DecodeFromUtf16(text.AsSpan(index), out Rune character, out used) == OperationStatus.Done)
                bytes.AddRange(encoded[..character.EncodeToUtf8(encoded)]);
            else
                bytes.Add((byte)text[index]);
        }

        return [.. bytes];
    }

    /// <summary>Keeps a name from sending commands to the terminal that shows it.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? '?' : c));
}
