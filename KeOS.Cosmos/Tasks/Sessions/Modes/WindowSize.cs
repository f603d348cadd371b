namespace KeOS.Cosmos.Tasks;

/// <summary>Linux's <c>struct winsize</c>.</summary>
public readonly record struct WindowSize(ushort Rows, ushort Columns, ushort PixelWidth = 0, ushort PixelHeight = 0);
