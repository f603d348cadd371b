namespace KeOS.Cosmos.Shell;

/// <summary>Matches one name against *, ? and [a-z], where a backslash protects the next character.</summary>
internal static class NamePattern
{
    public static bool Matches(ReadOnlySpan<char> pattern, ReadOnlySpan<char> name)
    {
        // After a mismatch only the last star needs to take more, so no pattern is slow.
        (int at, int matched, int afterStar, int starEnd) = (0, 0, -1, 0);
        while (matched < name.Length)
        {
            if (pattern[at..] is ['*', ..])
                (afterStar, starEnd) = (++at, matched);
            else if (MatchOne(pattern[at..], name[matched]) is > 0 and int length)
                (at, matched) = (at + length, matched + 1);
            else if (afterStar >= 0)
                (at, matched) = (afterStar, ++starEnd);
            else
                return false;
        }

        return !pattern[at..].ContainsAnyExcept('*');
    }

    // Gives the length of the pattern's first item if the letter matches it, and otherwise zero.
    private static int MatchOne(ReadOnlySpan<char> pattern, char letter)
    {
        if (pattern.IsEmpty)
            return 0;
        if (pattern[0] == '[' && MatchSet(pattern, letter) is { } setLength)
            return setLength;
        int length = 0;
        return TakeLetter(pattern, ref length) == letter || pattern[0] == '?' ? length : 0;
    }

    // Null if the bracket is never closed, which makes it an ordinary character.
    private static int? MatchSet(ReadOnlySpan<char> pattern, char letter)
    {
        bool isNegated = pattern is [_, '!' or '^', ..];
        bool isInSet = false;
        int first = isNegated ? 2 : 1;
        for (int at = first; at < pattern.Length;)
        {
            if (pattern[at] == ']' && at > first)
                return isInSet != isNegated ? at + 1 : 0;
            char low = TakeLetter(pattern, ref at);
            char high = low;
            if (pattern[at..] is ['-', not ']', ..])
            {
                at++;
                high = TakeLetter(pattern, ref at);
            }

            isInSet |= letter >= low && letter <= high;
        }

        return null;
    }

    private static char TakeLetter(ReadOnlySpan<char> pattern, ref int at)
    {
        at += pattern[at..] is ['\\', _, ..] ? 2 : 1;
        return pattern[at - 1];
    }
}
