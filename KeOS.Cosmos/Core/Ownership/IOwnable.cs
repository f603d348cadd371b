namespace KeOS.Cosmos.Core;

/// <summary>Something with one owner, who must release it once.</summary>
public interface IOwnable
{
    /// <summary>Frees it.</summary>
    void Release();
}
