using System.Text;

namespace KeOS.Cosmos.Fat;

/// <summary>The names of DOS, of eight capitals and three. Every file has one, even beside a long name.</summary>
internal static class ShortName
{
    private const int StemLength = 8, ExtensionLength = 3;
    private const byte SmallStem = 0x08, SmallExtension = 0x10;

    /// <summary>Stands for a first byte that would mark the slot as free.</summary>
    private const byte InPlaceOfErased = 0x05;

    private const int PlainTails = 4;
    private const string Punctuation = "$%'-_@~`!(){}^#&";

    // A disk does not say which code page it uses. This is 850, which agrees with 437 in all of that one's accents.
    private const string UpperHalf = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐"
        + "└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u00AD±‗¾¶§÷¸°¨·¹³²■\u00A0";

    public static string Read(Slot slot)
    {
        string stem = Decode(slot.Name[..StemLength], (slot.Case & SmallStem) != 0);
        string extension = Decode(slot.Name[StemLength..], (slot.Case & SmallExtension) != 0);
        return (stem.Length == 0 ? "_" : stem) + (extension.Length == 0 ? "" : $".{extension}");
    }

    /// <summary>
    /// Gives an entry a short name that is not taken. It needs no long one if this reads as the name.
    /// </summary>
    public static void Choose(Slot slot, string name, Func<string, bool> isTaken)
    {
        string visible = name.TrimStart('.');
        int dot = visible.LastIndexOf('.');
        (string wholeStem, string wholeExtension) = dot < 0 ? (visible, "") : (visible[..dot], visible[(dot + 1)..]);
        (string stem, string extension) = (Simplify(wholeStem, StemLength), Simplify(wholeExtension, ExtensionLength));

        Write(slot, stem, extension);
        slot.Case = (byte)((wholeStem == stem ? 0 : SmallStem) | (wholeExtension == extension ? 0 : SmallExtension));
        if (Read(slot) == name)
            return;
        slot.Case = 0;
        if (Read(slot).Equals(name, StringComparison.OrdinalIgnoreCase))
            return;

        // Counting on would take as many tries as there are similar names, so later ones start at a hash.
        int hash = Files.Vfs.HashOf(Encoding.UTF8.GetBytes(name));
        for (int attempt = 1; attempt == 1 || isTaken(Read(slot)); attempt++)
        {
            string tail = attempt <= PlainTails ? $"~{attempt}" : $"{(hash + attempt) & 0xF_FFFF:X5}~1";
            Write(slot, stem[..Math.Min(stem.Length, StemLength - tail.Length)] + tail, extension);
        }
    }

    /// <summary>What ties the parts of a long name to their entry (section 7.2).</summary>
    public static byte Checksum(Slot slot)
    {
        byte sum = 0;
        foreach (byte next in slot.Name)
            sum = (byte)(byte.RotateRight(sum, 1) + next);
        return sum;
    }

    private static string Decode(ReadOnlySpan<byte> padded, bool isSmall)
    {
        var text = new StringBuilder();
        foreach (byte stored in padded.TrimEnd((byte)' '))
        {
            char letter = (stored == InPlaceOfErased ? Slot.Erased : stored) switch
            {
                >= 0x80 and var high => UpperHalf[high - 0x80],
                < 0x20 or (byte)'/' or (byte)'.' => '_',
                var plain => (char)plain,
            };
            text.Append(isSmall ? char.ToLowerInvariant(letter) : letter);
        }

        return text.ToString();
    }

    private static string Simplify(string part, int length)
    {
        var text = new StringBuilder();
        foreach (char letter in part)
        {
            bool isAllowed = char.IsAsciiLetterOrDigit(letter) || Punctuation.Contains(letter);
            if (letter is not (' ' or '.') && text.Length < length)
                text.Append(isAllowed ? char.ToUpperInvariant(letter) : '_');
        }

        return text.ToString();
    }

    private static void Write(Slot slot, string stem, string extension) =>
        Encoding.UTF8.GetBytes(stem.PadRight(StemLength) + extension.PadRight(ExtensionLength), slot.Name);
}
