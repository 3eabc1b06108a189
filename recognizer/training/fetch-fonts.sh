#!/usr/bin/env bash
# Unpack the handwriting fonts named in _fonts.py into a folder, without installing them. Needs apt and npm.
set -euo pipefail

folder=${1:?usage: fetch-fonts.sh FOLDER}
debian=(
  fonts-aoyagi-kouzan-t fonts-aoyagi-soseki fonts-kiloji fonts-klee fonts-kouzan-mouhitsu fonts-seto
  fonts-yozvox-yozfont-{antique,cute,edu,new-kana} fonts-yusei-magic
)
npm=(@fontsource/{hachi-maru-pop,slackside-one,yomogi,yuji-mai,yuji-syuku,zen-kurenaido}@5.3.0 @fontsource/new-tegomin@4.5.9)

mkdir -p "$folder"
cd "$folder"
[[ -e complete ]] && exit 0
apt-get download -qq "${debian[@]}"
npm pack --silent "${npm[@]}" >/dev/null
for archive in *.deb; do dpkg-deb --extract "$archive" .; done
for archive in *.tgz; do tar --extract --file "$archive" --wildcards '*japanese-400-normal.woff2'; done
rm -- *.deb *.tgz
touch complete
