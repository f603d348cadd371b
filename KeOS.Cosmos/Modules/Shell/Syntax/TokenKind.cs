using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Shell;

internal enum TokenKind
{
    Word,

    /// <summary>An operator with <c>&lt;</c> or <c>&gt;</c> in it, perhaps after a descriptor's number.</summary>
    Redirection,

    Pipe,
    And,
    Or,
    Semicolon,
    Background,
    NewLine,
    OpeningParenthesis,
    ClosingParenthesis,
    End,
}
