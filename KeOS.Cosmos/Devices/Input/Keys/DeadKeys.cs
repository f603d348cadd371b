namespace KeOS.Cosmos.Devices;

/// <summary>A dead key types nothing itself, but puts its accent on the next letter.</summary>
internal static class DeadKeys
{
    private const string Accents = "\u0300\u0301\u0302\u0303\u0308";

    // For each accent, pairs of a character and what it becomes. A space gives the accent alone.
    private static readonly string[] s_pairs =
    [
        " `aàeèiìoòuùAÀEÈIÌOÒUÙ",
        " ´aáeéiíoóuúyýcćnńsśzźAÁEÉIÍOÓUÚYÝCĆNŃSŚZŹ",
        " ^aâeêiîoôuûAÂEÊIÎOÔUÛ",
        " ~aãnñoõAÃNÑOÕ",
        " ¨aäeëiïoöuüyÿAÄEËIÏOÖUÜYŸ",
    ];

    public static bool IsAccent(char character) => Accents.Contains(character);

    /// <summary>The accent as a character of its own. Any other character stays as it is.</summary>
    public static char Alone(char character) =>
        IsAccent(character) ? s_pairs[Accents.IndexOf(character)][1] : character;

    /// <summary>What the key after a dead key types. If the two do not go together, it types both.</summary>
    public static string Combine(char accent, char next)
    {
        string pairs = s_pairs[Accents.IndexOf(accent)];
        for (int index = 0; index < pairs.Length; index += 2)
        {
            if (pairs[index] == (next == accent ? ' ' : next))
                return pairs[index + 1].ToString();
        }

        return new string([Alone(accent), Alone(next)]);
    }
}
