#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace ulpine {

// A scenario as the user wrote it: tables of keys whose values are still text, each with its place for
// messages. resolve() checks it and makes a Job. Every member throws InputError on bad input.
class Scenario {
public:
    static constexpr std::size_t max_bytes = 16 << 20;

    struct Entry {
        std::string key;
        std::vector<std::string> values;  // one, unless it is a list
        bool is_list = false;
        std::string place;  // "orbit.toml:12" or "--step"
    };
    struct Table {
        std::string name;
        std::string place;
        std::vector<Entry> entries;  // in the order written
        std::unordered_map<std::string, std::size_t> positions;

        const Entry* find(const std::string& key) const;
        // Adds or replaces an entry. An unknown key of a table with fixed keys is refused.
        void put(Entry entry);
    };

    explicit Scenario(std::string name = "scenario") : name_(std::move(name)) {}
    static Scenario from_toml(std::string_view text, const std::string& name);
    static Scenario from_file(const std::string& path);

    // Sets "table.key". The value is as a user types it: 12.1, 100 keV, true, [5, 0, 0]. An empty one
    // removes the key. Messages name `place`, or else the key alone.
    void set(std::string_view path, std::string_view value, const std::string& place = {});
    const Entry* find(std::string_view path) const;

    // "x' = v", "x'' = -sin(x)", "dy/dx = x*y" or "y'' + y = 0".
    void add_equation(std::string_view equation, const std::string& place = {});

    // The named table, made if need be; "events" gives a new one each time, whose assignments have keys such
    // as "set.v". A table of values is "tables.NAME". The added fields are "field.add.1" and so on, and
    // "field.add" gives the next.
    Table& open(std::string_view table, const std::string& place = {});
    // Empty if absent.
    const Table& table(std::string_view name) const;
    const std::vector<Table>& tables() const { return tables_; }

    const std::string& name() const { return name_; }

    // The file that it was read from, and those that its keys name: of tables, of fields and of the method.
    std::vector<std::string> files() const;

    // Text that from_toml reads back to the same scenario.
    std::string to_toml() const;

private:
    std::string name_;
    bool is_from_file_ = false;
    std::vector<Table> tables_;
};

// Splits at the commas outside brackets and quotes, and trims each part.
std::vector<std::string> split_list(std::string_view text);

}  // namespace ulpine
