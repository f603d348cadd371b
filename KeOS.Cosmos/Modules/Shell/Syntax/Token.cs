namespace KeOS.Cosmos.Shell;

/// <summary>A piece of a line, as it was typed: a word still has its quotes.</summary>
internal readonly record struct Token(TokenKind Kind, string Text, int Start);
